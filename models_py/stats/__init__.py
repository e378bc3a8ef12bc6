"""Statistical engines that know no demography."""
