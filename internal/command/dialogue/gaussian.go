package dialogue

import (
	"context"
	"time"
)

func (d *recordDialogue) logDet() (*reply, error) {
	return d.fromFactor(true, func(ctx context.Context) ([][]float64, error) {
		value, err := d.Solver.LogDet(ctx, d.Host)
		return [][]float64{{value}}, err
	})
}

func (d *recordDialogue) inverseDiagonal() (*reply, error) {
	return d.fromFactor(true, func(ctx context.Context) ([][]float64, error) {
		diagonal, err := d.Solver.InverseDiagonal(ctx, d.Host)
		return [][]float64{diagonal}, err
	})
}

func (d *recordDialogue) draw() (*reply, error) {
	noise, err := d.columns()
	if err != nil {
		return nil, err
	}
	return d.fromFactor(d.arrays[0].IsFlat(), func(ctx context.Context) ([][]float64, error) {
		return d.Solver.Draw(ctx, d.Host, noise)
	})
}

// fromFactor replies with what the solver finds from its complete factor.
func (d *recordDialogue) fromFactor(flat bool, find func(context.Context) ([][]float64, error)) (*reply, error) {
	if d.Solver == nil {
		return nil, errNoMatrix
	}
	began := time.Now()
	x, err := find(context.Background())
	if err != nil {
		return nil, err
	}
	return &reply{spent: time.Since(began), x: x, flat: flat}, nil
}
