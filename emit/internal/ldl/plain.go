package ldl

// Order is for a factorisation that is not ours. It returns the nodes in a
// fill-reducing order, and the exact number of entries of L below the diagonal.
func Order(nodes []Node, edges [][2]int32) (order []int32, entries int) {
	g := newGraph(len(nodes), edges)
	order, _ = minimumDegree(nodes, g, nil)
	const none = -1
	position, parent, visited := make([]int, len(order)), make([]int, len(order)), make([]int, len(order))
	for k, v := range order {
		position[v], parent[k] = k, none
	}
	// Row k of L is the paths, in the elimination tree, from the earlier neighbours of k.
	for k, v := range order {
		for _, u := range g[v] {
			for i := position[u]; i < k && visited[i] != k; i = parent[i] {
				if visited[i] = k; parent[i] == none {
					parent[i] = k
				}
				entries++
			}
		}
	}
	return order, entries
}
