{# dbt makes a view under another name and renames it, in five statements, and the graph has over
   a hundred. One is enough for a new view. The adapter's own way serves the rest. #}
{% materialization view, adapter='duckdb' %}
    {%- if load_cached_relation(this) or config.get('grants') or pre_hooks or post_hooks -%}
        {{ return(dbt.materialization_view_duckdb()) }}
    {%- endif -%}
    {%- set relation = this.incorporate(type='view') -%}
    {% call statement('main') -%}
        {{ create_view_as(relation, sql) }}
    {%- endcall %}
    {% do persist_docs(relation, model) %}
    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}
