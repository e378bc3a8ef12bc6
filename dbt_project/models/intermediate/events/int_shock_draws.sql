select location_code, year, draws
from {{ ref('fit_shock_draws') }}
