{# Whether a survey programme, as the UN's fertility files label it, takes full birth histories. #}
{% macro has_birth_histories(programme) -%}
    regexp_matches({{ programme }}, 'DHS|WFS|RHS|^MIS|AIS|PAPFAM|PAPCHILD|GFHS|GCHS')
{%- endmacro %}
