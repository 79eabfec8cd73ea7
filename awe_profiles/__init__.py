"""From weather to generation profiles. Internal: the stable interface is `kitevalue`."""
