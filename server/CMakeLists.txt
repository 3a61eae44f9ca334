wolff_add_folders(spec results http workers)
