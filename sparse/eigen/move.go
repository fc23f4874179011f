package eigen

import "gonum.org/v1/gonum/mat"

// moveIn returns the caller's block m with its rows in the processes where the form has them.
func (s *space) moveIn(m *mat.Dense) *mat.Dense {
	if s.form.Moved == nil {
		return m
	}
	width := s.columnsOf(m)
	if width == 0 {
		return m
	}
	if s.rows > 0 {
		m = mat.DenseCopyOf(m)
	}
	s.form.Moved.In(elements(m), width)
	return m
}

// moveOut returns the rows of m, which has no gaps between them, to the caller's processes.
func (s *space) moveOut(m *mat.Dense, width int) {
	if s.form.Moved != nil {
		s.form.Moved.Out(elements(m), width)
	}
}

// origins returns the caller's row behind each of the form's, if those have changed processes.
func (s *space) origins() []float64 {
	if s.form.Moved == nil {
		return nil
	}
	rows := make([]float64, s.rows)
	for i := range rows {
		rows[i] = float64(s.first + i)
	}
	s.form.Moved.In(rows, 1)
	return rows
}

func elements(m *mat.Dense) []float64 {
	if m == nil {
		return nil
	}
	return m.RawMatrix().Data
}
