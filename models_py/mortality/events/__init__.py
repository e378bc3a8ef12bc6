"""Deaths that smooth trends miss: HIV, wars and disasters, and a pandemic's excess."""
