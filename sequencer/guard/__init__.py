"""Between the performance and the port: what keeps keys and pedals within an instrument's limits."""
