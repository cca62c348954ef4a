"""The view of a single spectrum, with the measurements that make it up."""
