package vecio

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadFixed reads lines "label value...", and returns a format.Boundary's Fixed and Values.
func ReadFixed(s *textio.Source, names *labels.Names, o *coo.Options) (fixed []int32, values [][]float64, err error) {
	t, err := openList(s, names, o.Decimal, false)
	if err != nil {
		return nil, nil, err
	}
	rows := map[int32][]float64{}
	err = t.each(func(u int32, row []float64) error {
		earlier, seen := rows[u]
		if !seen {
			rows[u], fixed = slices.Clone(row), append(fixed, u)
		} else if !slices.Equal(earlier, row) {
			return fmt.Errorf("conflicting values: %s is fixed at %s here, and at %s on an earlier line; keep one", names.Name(int(u)), textio.AppendRow(nil, row), textio.AppendRow(nil, earlier))
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	if len(fixed) == 0 {
		return nil, nil, s.Errorf(0, "it fixes no cell of the landscape; give a value where the landscape has data")
	}
	slices.Sort(fixed)
	if values, err = s.MakeColumns(t.line, len(fixed), t.width); err == nil {
		for i, u := range fixed {
			textio.ScatterRows(values, i, rows[u])
		}
	}
	return fixed, values, err
}

// A Ground is a list of edges to the ground.
type Ground struct {
	conductance []float64
	shorted     []int32
}

// ReadGround reads lines "label weight". If the weights are resistances, zero is a short.
func ReadGround(s *textio.Source, names *labels.Names, o *coo.Options) (*Ground, error) {
	t, err := openList(s, names, o.Decimal, o.GroundResists())
	if err != nil {
		return nil, err
	} else if t.width != 1 {
		return nil, s.Errorf(t.line, `the line has %d values, where --ground takes "label weight"`, t.width)
	} else if err := CheckGroundName(s, t.table, o); err != nil {
		return nil, err
	}
	g := &Ground{conductance: memory.Make[float64](s.On, names.Len())}
	err = t.each(func(u int32, values []float64) error {
		switch w := values[0]; {
		case w < 0:
			return fmt.Errorf("the weight %g is negative, and one to the ground cannot be; correct it", w)
		case !o.GroundResists():
			g.conductance[u] += w
		case w > 0:
			g.conductance[u] += 1 / w
		default:
			g.shorted = append(g.shorted, u)
		}
		if !textio.IsFinite(g.conductance[u]) {
			return errors.New("the conductance to the ground is more than float64 holds; hold the vertex at 0 with --fix")
		}
		return nil
	})
	slices.Sort(g.shorted)
	g.shorted = slices.Compact(g.shorted)
	return g, err
}

// CheckGroundName refuses a table of grounds whose header names other units than they would be read in. The table may be nil.
func CheckGroundName(s *textio.Source, t *table.Table, o *coo.Options) error {
	opposite := table.ResistanceNames
	if o.Resistances {
		opposite = table.ConductanceNames
	}
	if o.GroundAs != "" || t == nil || t.Header == nil || !slices.ContainsFunc(t.Values, func(j int) bool { return opposite.In(t.Header[j]) }) {
		return nil
	}
	return s.Errorf(s.Line, "the header names other units than the edges have; say what the column holds with --ground-as resistances or --ground-as conductances")
}

// AddTo grounds a system.
func (g *Ground) AddTo(s *sparse.Matrix) {
	s.Ground, s.Problem.Reading.Ground = g.conductance, g.Digest()
	for _, u := range g.shorted {
		s.Shorts = append(s.Shorts, u, int32(s.Problem.Unknowns))
	}
}

// Digest tells lists of different meaning apart, and is not zero.
func (g *Ground) Digest() uint64 {
	hash, entry := fnv.New64a(), make([]byte, 0, 12)
	add := func(u int, w float64) {
		_, _ = hash.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(entry, uint32(u)), math.Float64bits(w)))
	}
	for u, w := range g.conductance {
		if w != 0 {
			add(u, w)
		}
	}
	for _, u := range g.shorted {
		add(int(u), 0)
	}
	return cmp.Or(hash.Sum64(), 1)
}
