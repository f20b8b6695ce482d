package textio

// Records reads lines into items on all threads, and hands those on in order.
type Records[T any] struct {
	Dialect
	// Width is how many items a record has.
	Width int
	// Scan, if not nil, appends the items of the plainest lines, and returns the offset of the first other.
	Scan func(s *Splitter, items []T, text []byte, start, end int) ([]T, int)
	// Parse appends those of any line. After an error, Commit still gets the items.
	Parse func(s *Splitter, items []T, line []byte) ([]T, error)
	// Commit gets one chunk's items at a time. They are valid until it returns, or until
	// the function that it may return does, which runs beside the other threads' work.
	Commit func(items []T, place Place) (finish func(), err error)
}

// Read consumes the rest of s, and returns how finely its numbers are printed.
func (r Records[T]) Read(s *Source) (Precision, error) {
	precision := NewPrecision()
	err := s.ParseChunks(func() ChunkParser {
		return &recordParser[T]{records: r, splitter: r.NewSplitter(), precision: &precision}
	})
	return precision, err
}

type recordParser[T any] struct {
	records   Records[T]
	splitter  *Splitter
	precision *Precision
	items     []T
	finish    func()
}

func (p *recordParser[T]) Parse(c *Chunk) error {
	r := &p.records
	p.items = p.items[:0]
	scan := func(text []byte, start, end int) int {
		if r.Scan != nil && r.Decimal != DecimalComma {
			p.items, start = r.Scan(p.splitter, p.items, text, start, end)
		}
		return start
	}
	return c.Alternate(scan, func(line []byte) (err error) {
		p.items, err = r.Parse(p.splitter, p.items, line)
		return err
	}, func() int { return len(p.items) / r.Width })
}

func (p *recordParser[T]) Commit(c *Chunk) (err error) {
	p.precision.Add(p.splitter.Precision)
	p.finish, err = p.records.Commit(p.items, c.Place)
	return err
}

func (p *recordParser[T]) Finish() {
	if p.finish != nil {
		p.finish()
	}
}
