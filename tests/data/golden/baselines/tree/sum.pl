my $n = 0;
$n = $n + $step;
