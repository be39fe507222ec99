def mean(xs, rate):
    s = 0
    for x in xs:
        if x > rate:
            s = s + x * rate
        else:
            s = s - x / rate
    print(s, len(xs))
    return s / len(xs)
