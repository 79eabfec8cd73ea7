"""From profiles, demand and costs to investments, prices and values.

Internal: the stable interface is `kitevalue`.
"""
