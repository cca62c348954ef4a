"""Files on a web server: their addresses, requests, byte ranges, cache and listings."""
