"""These modules hold numerical methods that know nothing of products, such as resampling."""
