{{ config(materialized='table') }}

-- A report is what one source says of one place and date. First within each report, then among
-- reports, keep one copy of each figure: once for the rates, and once for the sex ratio.
with candidates as (
    select
        *,
        least(floor(greatest(age_start, 10) / 5) * 5, 50) as group_start,
        age_start is not null and least(coalesce(age_end, 55), 55) <= group_start + 5 as is_nested,
        age_start is null and not is_unknown_age as is_total,
        row_number() over (
            partition by report_id, measure, sex, age_start, age_end, is_unknown_age, status
            order by file, file_row
        ) > 1 as is_repeat
    from {{ ref('int_fertility_landed') }}
),

cells as (
    select
        *,
        status is null and not is_repeat as is_open,
        bool_or(is_open and sex = 'both' and measure in ('asfr', 'births')) over cell as has_both,
        bool_or(is_open and sex = 'male') over cell
        and bool_or(is_open and sex = 'female') over cell as has_sexes,
        is_open and measure != 'srb' and (sex = 'both' or (has_sexes and not has_both)) as is_rate
    from candidates
    window cell as (partition by report_id, age_start, age_end, is_unknown_age)
),

-- Rates by age come before counts by age, five-year groups before single years, and any ages that
-- span the main years of childbearing before a total.
within_reports as (
    select
        *,
        is_rate and measure in ('asfr', 'births') and age_start is not null as is_by_age,
        coalesce(
            min(age_start) filter (is_by_age) over report <= 20
            and max(coalesce(age_end, 55)) filter (is_by_age) over report >= 40,
            false
        ) as has_schedule,
        is_rate and case
            when measure = 'children_ever_born' then true
            when is_unknown_age then has_schedule
            when is_total
                then not has_schedule and (
                    measure = 'tfr' or not bool_or(is_rate and measure = 'tfr') over report
                )
            when is_nested
                then
                    struct_pack(
                        is_count := measure = 'births',
                        is_fine := coalesce(age_end - age_start < 5, false)
                    ) = min(
                        struct_pack(
                            is_count := measure = 'births',
                            is_fine := coalesce(age_end - age_start < 5, false)
                        )
                    ) filter (is_by_age) over (partition by report_id, group_start, is_nested)
            else true
        end as informs_rates,
        is_open and (
            measure = 'srb'
            or (
                sex in ('male', 'female') and has_sexes
                and (is_total or not bool_or(is_total and has_sexes) over report)
            )
        ) as informs_srb
    from cells
    window report as (partition by report_id)
),

reports as (
    select
        report_id,
        location_code,
        year,
        time,
        source,
        source_type,
        precedence,
        edition,
        source_type = 'registration' as is_registered,
        bool_or(has_schedule) as has_schedule,
        bool_or(informs_rates and measure != 'children_ever_born') as informs_rates,
        bool_or(informs_rates and (has_schedule or is_total)) as is_whole,
        bool_or(informs_srb) as informs_srb,
        bool_or(informs_rates and age_start < 20) as has_adolescents,
        coalesce(
            max(value) filter (is_open and measure = 'tfr'),
            {{ ordered_sum('value * (age_end - age_start)') }}
            filter (informs_rates and measure = 'asfr')
        ) as tfr
    from within_reports
    group by report_id, location_code, year, time, source, source_type, precedence, edition
),

-- One registration a place and year: the user's, else one with ages, else by precedence.
registrations as (
    select
        report_id,
        first(report_id) over (
            partition by location_code, year, informs_rates
            order by
                is_whole desc, precedence > 0, has_schedule desc, precedence asc, edition desc,
                report_id asc
        ) as rates_report,
        first(report_id) over (
            partition by location_code, year, informs_srb
            order by precedence asc, edition desc, report_id asc
        ) as srb_report
    from reports
    where is_registered
),

-- Publishers name surveys differently or not at all, so a copy is known by its date and level.
-- The SDG database names no source: its rate is a copy of any other for that age and date.
copies as (
    select copy.report_id, min(original.report_id) as rates_report
    from reports as copy
    inner join reports as original
        on
            copy.location_code = original.location_code
            and copy.precedence > original.precedence
            and abs(copy.time - original.time) <= if(original.is_registered, 0.5, 1.5)
    where
        not copy.is_registered
        and original.informs_rates
        and case
            when copy.is_whole
                then not original.is_registered and abs(copy.tfr - original.tfr) <= 0.015 * copy.tfr
            else original.has_adolescents
        end
    group by copy.report_id
),

chosen as (
    select
        points.*,
        coalesce(registrations.rates_report, copies.rates_report, report_id) as rates_report,
        points.informs_rates and report_id = coalesce(
            registrations.rates_report, copies.rates_report, report_id
        ) as feeds_rates,
        points.informs_srb and report_id = coalesce(registrations.srb_report, report_id)
            as feeds_srb
    from within_reports as points
    left join registrations using (report_id)
    left join copies using (report_id)
)

select
    chosen.report_id,
    -- Ages within one five-year group make one observation, and so do the child's sexes.
    case when chosen.feeds_rates and not chosen.is_unknown_age then dense_rank() over (
        order by
            chosen.report_id,
            chosen.measure,
            chosen.is_nested,
            if(chosen.is_nested, chosen.group_start, chosen.age_start),
            if(chosen.is_nested, null, chosen.age_end)
    ) end as observation_id,
    chosen.location_code,
    chosen.year,
    chosen.time,
    chosen.measure,
    chosen.sex,
    chosen.age_start,
    chosen.age_end,
    chosen.is_unknown_age,
    chosen.value,
    chosen.standard_error,
    chosen.births,
    chosen.source,
    chosen.source_type,
    chosen.is_indirect,
    chosen.is_declared_complete,
    chosen.feeds_rates,
    chosen.feeds_srb,
    case
        when chosen.status is not null then chosen.status
        when chosen.feeds_rates or chosen.feeds_srb then 'used'
        when chosen.is_open and chosen.sex != 'both' and not (chosen.has_sexes or chosen.has_both)
            then 'rejected'
        else 'duplicate'
    end as status,
    case
        when chosen.status is not null then chosen.reason
        when chosen.feeds_rates and chosen.is_unknown_age then 'Shared among the known ages.'
        when chosen.feeds_rates then null
        when chosen.feeds_srb and chosen.measure = 'births'
            then 'Used for the sex ratio at birth only.'
        when chosen.feeds_srb then null
        when chosen.is_repeat then 'Repeats an earlier row.'
        when chosen.sex != 'both' and not (chosen.has_sexes or chosen.has_both)
            then 'Births of the other sex are not given.'
        when chosen.informs_rates then 'The same data are taken from ' || reports.source || '.'
        when chosen.informs_srb then 'The sex ratio of this year is taken from another source.'
        else 'The source gives the same births in other rows.'
    end as reason,
    chosen.file,
    chosen.file_row
from chosen
left join reports on chosen.rates_report = reports.report_id
