package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
)

// stats are the members of the --stats object, in the order in which they were first set.
type stats []stat

type stat struct {
	key   string
	value any
}

// Stat sets a member of the --stats object. Numbers that JSON lacks become null.
func (c *Context) Stat(key string, value any) {
	if i := slices.IndexFunc(c.stats, func(s stat) bool { return s.key == key }); i >= 0 {
		c.stats[i].value = value
	} else {
		c.stats = append(c.stats, stat{key, value})
	}
}

func (s stats) write(w io.Writer) error {
	text := bytes.NewBufferString("{")
	for i, member := range s {
		value, err := json.Marshal(finiteOrNull(member.value))
		if err != nil {
			return err
		}
		if i > 0 {
			text.WriteByte(',')
		}
		fmt.Fprintf(text, "\n  %q: %s", member.key, value)
	}
	text.WriteString("\n}\n")
	_, err := text.WriteTo(w)
	return err
}

func finiteOrNull(value any) any {
	switch value := value.(type) {
	case float64:
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return nil
		}
	case []float64:
		items := make([]any, len(value))
		for i, item := range value {
			items[i] = finiteOrNull(item)
		}
		return items
	}
	return value
}
