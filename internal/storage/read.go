package storage

import "path/filepath"

// Read hands a data folder's database to use. It changes nothing, not even the format.
func Read(dir string, use func(Database) error) error {
	db, err := openRecords(filepath.Join(dir, FileName), len(migrations))
	if err != nil {
		return explain(dir, err)
	}
	defer db.Close()
	return use(databaseOf(db))
}
