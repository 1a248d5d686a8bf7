-- One row for each agreement of a dse.ldif.
SELECT * FROM agreement_list
