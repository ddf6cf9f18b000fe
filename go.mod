module github.com/dreach-go/dreach

go 1.26
