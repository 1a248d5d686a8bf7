-- The arrivals that failed every time.
SELECT * FROM odd_arrivals WHERE failed
