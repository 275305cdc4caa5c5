"""Results, and the rigorous pipeline that alone may state a bound."""
