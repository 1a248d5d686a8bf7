-- Deletions and renames that a conflicting one has made pointless. A server that has that passes no such change on.
SELECT change FROM collisions WHERE kind = 'MODRDN' OR earlier_kind = 'DEL'
UNION ALL
SELECT earlier FROM collisions WHERE earlier_kind = 'MODRDN' OR kind = 'DEL'
