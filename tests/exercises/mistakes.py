"""Wrong functions to step through. A comment marks the line at fault, with what is said there."""


def collects_outsiders(layout, neighbours):
    found = []
    for q in layout:
        for n in neighbours[q]:
            if n not in layout:
                found.append(n)  # wrong: is not in the layout
    return found


def collects_twice(layout, neighbours):
    found = []
    for q in layout:
        for n in neighbours[q]:
            if n not in layout:
                found += [q]  # wrong: twice
    return sorted(found)


def asks_one_neighbour(layout, neighbours):
    found = set()
    for q in layout:
        if neighbours[q][0] not in layout:  # wrong: and yet is left out
            found.add(q)
    return found


def removes_too_much(layout, neighbours):
    found = list(layout)
    for q in layout:
        if any(n in layout for n in neighbours[q]):
            found.remove(q)  # wrong: and yet is left out
    return found


def strictly_nearer(a, b, buffer, distance):
    for p in a:
        for q in b:
            if distance[p][q] < buffer:  # wrong: and yet no overlap
                return True
    return False


def too_wary(a, b, buffer, distance):
    for p in a:
        for q in b:
            if distance[p][q] <= buffer + 1:
                return True  # wrong: more than the buffer
    return False


def unflipped(costs, edges):
    found = []
    for u, v in edges:
        found.append(costs[u] + costs[v])  # wrong: should weigh
    return found


def takes_everything(edges):
    clique = []
    for edge in edges:
        for end in edge:
            if end not in clique:
                clique.append(end)  # wrong: No edge joins
    return clique


def only_takes_pairs(edges):
    clique = []
    for u, v in edges:
        fits = all(any({x, m} == {*e} for e in edges) for x in (u, v) for m in clique)
        if fits:  # wrong: Greedy accepts edge
            clique += [u, v]
    return clique


def raises(layout, neighbours):
    first = layout[0]
    near = neighbours[first + 100]  # wrong: raises KeyError
    return list(near)


def measures_everything(a, b, buffer, distance, neighbours):
    for p in a:
        for q in b:
            if distance[p][q] <= buffer:  # wrong: an inner qubit
                return True
    return False


def forgets_to_count(errors):
    success, i = 1, 0
    while i < len(errors):
        print("at", i)
        success *= 1
    return 1 - success
