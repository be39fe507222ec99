def parcel_weight(parcel, weights):
    kilos = 0
    for entry in parcel.entries:
        # Unknown articles are sent separately.
        if entry.count > 0 and entry.article in weights:
            extra = weights[entry.article] * entry.count
            kilos = kilos + extra
    return round(kilos, 2), len(parcel.entries)
