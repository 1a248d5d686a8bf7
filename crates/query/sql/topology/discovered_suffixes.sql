-- The suffixes in the logs. A keep-alive entry lies right under its suffix. Of entries under no
-- such suffix, take the trailing dc= parts, or else the last RDN.
-- Internal operations do not count: they carry CSNs into cn=config and cn=changelog.
WITH branches AS (
    SELECT branch, bool_or(keep_alive) AS is_suffix
    FROM routes
    WHERE branch <> '' AND NOT failed AND (keep_alive OR (replica_id IS NOT NULL AND NOT internal))
    GROUP BY branch
)
SELECT DISTINCT
       CASE WHEN b.is_suffix THEN b.branch
            ELSE regexp_replace(b.branch, '^(?:[^,]*,)*?((?:dc=[^,]*,)*dc=[^,]*|[^,]*)$', '\1')
       END AS suffix
FROM branches b
LEFT JOIN (SELECT branch FROM branches WHERE is_suffix) known
       ON ends_with(b.branch, concat(',', known.branch))
WHERE b.is_suffix OR known.branch IS NULL
