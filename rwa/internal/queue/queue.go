// Package queue is the priority queue of the path searches. Unlike
// container/heap it does not allocate once it has grown.
package queue

// Key is a priority, compared field by field.
type Key struct {
	Rank, Cost, Tie int64
}

// Less reports whether k comes before other.
func (k Key) Less(other Key) bool {
	if k.Rank != other.Rank {
		return k.Rank < other.Rank
	}
	if k.Cost != other.Cost {
		return k.Cost < other.Cost
	}
	return k.Tie < other.Tie
}

// Item is a number with its priority.
type Item struct {
	Key
	ID int
}

// Heap yields its items least key first. The zero Heap is empty.
type Heap []Item

// Push adds an item.
func (h *Heap) Push(key Key, id int) {
	*h = append(*h, Item{})
	items := *h
	i := len(items) - 1
	for ; i > 0 && key.Less(items[(i-1)/2].Key); i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = Item{key, id}
}

// Pop removes and returns the least item.
func (h *Heap) Pop() Item {
	items := *h
	n := len(items) - 1
	least, last := items[0], items[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && items[child+1].Less(items[child].Key) {
			child++
		}
		if !items[child].Less(last.Key) {
			break
		}
		items[i], i = items[child], child
	}
	items[i] = last
	*h = items[:n]
	return least
}
