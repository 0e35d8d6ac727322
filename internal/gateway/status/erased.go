package status

// SetErased notes that a person has been erased, or that their key is in use again. It is kept in
// memory only, for what other parts still hold of them there.
func (b *Board) SetErased(person string, erased bool) {
	b.update(func() {
		if erased {
			b.erased.Store(person, true)
		} else {
			b.erased.Delete(person)
		}
	})
}

// Erased reports whether a person has been erased since the start.
func (b *Board) Erased(person string) bool {
	_, erased := b.erased.Load(person)
	return erased
}
