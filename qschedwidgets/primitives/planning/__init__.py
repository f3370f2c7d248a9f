"""From the requests of a call to the pubs that the wrapped sampler is sent."""
