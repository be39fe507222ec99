function weigh(crates: Crate[], limit: number) {
  let total = 0;
  for (const crate of crates) {
    if (crate.size > limit && crate.size % 7 === 0) total += crate.size * 5;
  }
  return Math.floor(total / crates.length) as number;
}
