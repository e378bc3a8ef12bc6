{{ child_ratios(ref('int_child_observations_first')) }}
