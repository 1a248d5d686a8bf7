-- One row for each replica id in a server's RUV.
SELECT * FROM ruv_list
