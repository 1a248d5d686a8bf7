-- The DNs that begin with the wanted RDNs, which end in a comma.
SELECT DISTINCT n.normal
FROM wanted_rdns r
JOIN (SELECT coalesce(normal_dn, dn) AS normal FROM writes UNION ALL SELECT new_dn FROM renames) n ON starts_with(n.normal, r.rdns)
