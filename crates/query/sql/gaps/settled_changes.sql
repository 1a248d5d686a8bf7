-- The unsent modifications of which there is no doubt. Each is `not_sent` on every server, and is only counted.
SELECT u.* FROM doubted_changes d RIGHT ANTI JOIN unsent_changes u ON d.change = u.change
