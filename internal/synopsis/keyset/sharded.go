package keyset

import (
	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// Sharded is a Set in parts that different workers can update at once. A large set waits mostly for
// memory, and each core can have only so many loads under way.
type Sharded struct{ parts [4]Set }

func (s *Sharded) partOf(h batch.WideHash) int { return int(h.Hi % uint64(len(s.parts))) }

// Parts is the number of parts.
func (s *Sharded) Parts() int { return len(s.parts) }

// ChoosePart adds the keys that belong to one part, and sets chosen[i] for each of them that is new.
// chosen may be nil.
func (s *Sharded) ChoosePart(part int, b *batch.Batch, chosen []bool) {
	var hashes [1024]batch.WideHash
	var rows [len(hashes)]int32
	var isNew [len(hashes)]bool
	for i := 0; i < len(b.WideHashes); {
		n := 0
		for ; i < len(b.WideHashes) && n < len(hashes); i++ {
			hashes[n], rows[n] = b.WideHashes[i], int32(i)
			n += batch.OneIf(s.partOf(b.WideHashes[i]) == part)
		}
		s.parts[part].insert(hashes[:n], isNew[:n])
		for j := 0; j < n && chosen != nil; j++ {
			chosen[rows[j]] = isNew[j]
		}
	}
}

// Needs implements synopsis.Synopsis.
func (s *Sharded) Needs() batch.Columns { return batch.WideHashes }

// Empty implements synopsis.Synopsis.
func (s *Sharded) Empty() synopsis.Synopsis { return new(Sharded) }

// Add implements synopsis.Synopsis.
func (s *Sharded) Add(b *batch.Batch) {
	for part := range s.parts {
		s.ChoosePart(part, b, nil)
	}
}

// Merge implements synopsis.Synopsis.
func (s *Sharded) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	for i := 0; err == nil && i < len(s.parts); i++ {
		err = s.parts[i].Merge(&o.parts[i])
	}
	return err
}

// Len is the number of keys.
func (s *Sharded) Len() (n uint64) {
	for i := range s.parts {
		n += s.parts[i].Len()
	}
	return n
}

// Parameters implements synopsis.Synopsis.
func (s *Sharded) Parameters() []synopsis.Parameter { return parameters(s.Len()) }

// Encode writes what a Set of the same keys would.
func (s *Sharded) Encode(e *wire.Encoder) {
	members := memory.Table[batch.WideHash](int(s.Len()))[:0]
	for i := range s.parts {
		members = s.parts[i].appendMembers(members)
	}
	encode(e, members)
}

// DecodeSharded reads what Encode wrote after the name of the algorithm.
func DecodeSharded(d *wire.Decoder) (synopsis.Synopsis, error) { return decodeInto(new(Sharded), d) }
