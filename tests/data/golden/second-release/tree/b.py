def other(rows, rate):
    s = 0
    for x in rows:
        if x > rate:
            s = s + x * rate
        else:
            s = s - x / rate
    print(s, len(rows))
    return s / len(rows)
