module rules_cvx

go 1.24.0
