with screened as (
    select
        stocks.*,
        case
            when stocks.is_at_home then 'displaced within their own country'
            when coalesce(stocks.origin_code, stocks.asylum_code) is null
                then 'neither place is a location that is estimated'
            when not {{ collected_in_time('stocks.year') }}
                then 'collected in or after the year of --data-before'
            when stocks.year > {{ setting('last_year') }} then 'outside the years estimated'
        end as rejection,
        {{ outlier_reason('stocks.asylum_code', "'refugees'", "'UNHCR'", 'stocks.year') }}
            as outlier_reason
    from {{ ref('stg_refugees') }} as stocks
)

select
    * exclude (is_at_home, rejection, outlier_reason),
    case
        when rejection is not null then 'rejected'
        when outlier_reason is not null then 'outlier'
        else 'used'
    end as status,
    coalesce(rejection, outlier_reason) as reason
from screened
