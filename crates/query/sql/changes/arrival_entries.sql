-- Each chosen arrival with all its details.
SELECT * FROM arrival_facts WHERE chosen
