package frequent

// A Verdict says whether one key has more than half of a stream.
type Verdict string

// The verdicts. Yes and No are proofs.
const (
	Yes     Verdict = "yes"
	No      Verdict = "no"
	Unknown Verdict = "unknown"
)

// Majority returns the key that comes nearest to a majority, if there is any key, and the verdict.
func Majority(s Summary) (Item, Verdict) {
	var best Item
	for i, item := range s.Items() {
		if i == 0 || item.High > best.High && 2*item.High > LeastTotal(s) {
			best = item
		}
		if 2*item.Low > s.Total() {
			return item, Yes
		}
	}
	if 2*max(best.High, s.Floor()) > LeastTotal(s) {
		return best, Unknown
	}
	return best, No
}
