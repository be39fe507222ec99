settle <- function(items, limit) {
  total <- 0  # n <- n + k
  for (item in items) {
    if (item$amount > limit && !item$paid) total <- total + item$amount * 1.05
  }
  notify(total = total, mean = total / length(items))
}
