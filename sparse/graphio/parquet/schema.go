package parquet

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/qrcut/qrcut/internal/files/columnar"
)

// A leaf is a column as it is stored.
type leaf struct {
	index int // among all leaves, of which a list of structures has several
	// defined is the definition level of a value that is there. Lower ones are nulls.
	defined int
	// listed says that each row has a list of values.
	listed bool
	storage
	meaning
	chunks []chunk // by group of rows
}

// A storage is a physical type, and the bytes of a value if all have as many.
type storage struct {
	physical format.Type
	width    int
}

// A branch is what the groups above an element of the schema say about it.
type branch struct {
	path     string
	defined  int
	depth    int
	repeated bool
	// nested says that the lists hold lists, or structures of several fields.
	nested bool
}

// A schemaReader flattens the tree of a schema, whose elements come parents first. The
// fields of a structure become columns such as edge.source, and a list or a map is one column.
type schemaReader struct {
	*file
	budget columnar.Budget
	rest   []format.SchemaElement

	stored    int // leaves so far
	pathBytes int64
}

// readSchema sets the columns, and returns the number of leaves.
func (f *file) readSchema(schema []format.SchemaElement, b columnar.Budget) (int, error) {
	if len(schema) == 0 {
		return 0, damagedf("it has no schema")
	}
	s := schemaReader{file: f, budget: b, rest: schema[1:]}
	err := s.children(&schema[0], branch{})
	return s.stored, err
}

func (s *schemaReader) children(parent *format.SchemaElement, above branch) error {
	if above.depth > maxDepth {
		return fmt.Errorf("the columns are nested deeper than the limit of %d", maxDepth)
	}
	for range parent.NumChildren.V {
		if len(s.rest) == 0 {
			return damagedf("its schema ends early")
		}
		e := &s.rest[0]
		s.rest = s.rest[1:]
		here, err := s.descend(above, e, parent.NumChildren.V == 1)
		if err != nil {
			return err
		}
		if e.NumChildren.V == 0 && e.Type.Valid {
			s.addLeaf(e, here)
		} else if err := s.children(e, here); err != nil {
			return err
		}
	}
	return nil
}

func (s *schemaReader) descend(b branch, e *format.SchemaElement, only bool) (branch, error) {
	repeated := e.RepetitionType.V == format.Repeated
	// The repeated group inside a list is no part of its name.
	if wrapped := repeated && only && b.depth > 0; !b.repeated && !wrapped {
		b.path = strings.TrimPrefix(b.path+"."+e.Name, ".")
	}
	if e.RepetitionType.V != format.Required {
		b.defined++
	}
	b.depth++
	b.nested = b.nested || b.repeated && (repeated || !only)
	b.repeated = b.repeated || repeated
	// A long name is repeated in each column below it.
	n := int64(len(b.path))
	s.pathBytes += n
	return b, cmp.Or(s.budget.Expand(n), s.budget.Afford(2*s.pathBytes))
}

func (s *schemaReader) addLeaf(e *format.SchemaElement, b branch) {
	l := leaf{index: s.stored, defined: b.defined, listed: b.repeated, storage: storage{physical: e.Type.V}}
	s.stored++
	switch l.physical {
	case format.Int32, format.Float:
		l.width = 4
	case format.Int64, format.Double:
		l.width = 8
	case format.Int96:
		l.width = 12
	case format.FixedLenByteArray:
		l.width = int(e.TypeLength.V)
	}
	c := columnar.Column{Name: b.path}
	l.meaning, c.Holds = meaningOf(e)
	if b.repeated {
		c.Holds, c.Vectors = "lists", !b.nested && isNumber(e)
		if n := len(s.columns); n > 0 && s.columns[n-1] == c {
			return
		}
	}
	s.columns, s.leaves = append(s.columns, c), append(s.leaves, l)
}
