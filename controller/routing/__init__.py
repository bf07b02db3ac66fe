"""Documents in, paths out: the rate model, the searches and the algorithms. No I/O."""
