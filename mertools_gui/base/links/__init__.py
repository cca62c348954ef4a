"""This package reads files on a web server, with its requests, byte ranges, cache and listings."""
