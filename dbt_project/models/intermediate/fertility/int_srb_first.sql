select * from {{ ref('int_srb') }}
