-- The addresses on which each server took connections.
SELECT DISTINCT server, address FROM addresses
