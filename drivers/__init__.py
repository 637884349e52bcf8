"""Device protocols: codecs that do no I/O, and one serial link that reconnects."""
