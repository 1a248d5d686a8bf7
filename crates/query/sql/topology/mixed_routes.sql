-- The pools of branches under which a suffix lies, so that their writes may be of several suffixes.
SELECT DISTINCT r.route
FROM suffix_list s JOIN routes r ON ends_with(s.normal, substr(r.branch, 2))
WHERE r.branch LIKE '*,%'
