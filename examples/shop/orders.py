def order_total(order, rates):
    acc = 0
    for line in order.lines:
        if line.quantity > 0 and line.product in rates:
            price = rates[line.product] * line.quantity
            acc = acc + price
    return round(acc, 2), len(order.lines)
