{{ sdi_from_rates(ref('int_fertility_rates_first')) }}
