-- Deletions and renames that a rival has made pointless. A server that has the rival passes no such change on.
SELECT change FROM collisions WHERE kind = 'MODRDN' OR rival_kind = 'DEL'
UNION ALL
SELECT rival FROM collisions WHERE rival_kind = 'MODRDN' OR kind = 'DEL'
