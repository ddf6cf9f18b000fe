package drh

import (
	"errors"
	"io"
	"regexp"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The two dialects differ only in their brackets and in how they name modes, so
// the parts that they share are the same types.

type plainFile struct {
	Declarations []*declaration `parser:"@@*"`
	Modes        []*plainMode   `parser:"@@*"`
	Init         *modeFormula   `parser:"'init' ':' @@ ';'"`
	Goals        *plainGoals    `parser:"'goal' ':' @@"`
	Induction    []*expression  `parser:"('ind' ':' (@@ ';')*)?"`
}

type plainGoals struct {
	Pos  lexer.Position
	List []*modeFormula `parser:"(@@ ';')*"`
}

type name struct {
	Pos  lexer.Position
	Text string `parser:"@(Name | Number)"`
}

type declaration struct {
	Lo        *expression `parser:"'[' @@"`
	Hi        *expression `parser:"(',' @@)? ']'"`
	Name      name        `parser:"@@"`
	Precision *expression `parser:"('[' @@ ']')? ';'"`
}

type plainMode struct {
	Name  name    `parser:"'{' 'mode' @@ ';'"`
	Body  body    `parser:"@@"`
	Jumps []*jump `parser:"'jump' ':' @@* '}'"`
}

type body struct {
	Precision *expression `parser:"('timeprecision' ':' @@ ';')?"`
	Invariant *invariant  `parser:"@@?"`
	Rates     []*rate     `parser:"'flow' ':' @@*"`
}

type invariant struct {
	Pos   lexer.Position
	Parts []*expression `parser:"'invt' ':' (@@ ';')*"`
}

type rate struct {
	Variable name        `parser:"'d/dt' '[' @@ ']'"`
	Value    *expression `parser:"'=' @@ ';'"`
}

type jump struct {
	Pos       lexer.Position
	Guard     *expression `parser:"@@ '==>'"`
	Precision *expression `parser:"('[' @@ ']')?"`
	To        modeFormula `parser:"@@ ';'"`
}

type modeFormula struct {
	Pos, EndPos lexer.Position
	Mode        name        `parser:"'@' @@"`
	Formula     *expression `parser:"@@"`
}

type networkFile struct {
	Declarations []*declaration `parser:"@@*"`
	Components   []*component   `parser:"@@*"`
	Instances    []*instance    `parser:"'analyze' ':' @@*"`
	Composition  nameList       `parser:"'(' @@ ')' ';'"`
	Goals        *networkGoals  `parser:"'goal' ':' @@"`
}

type networkGoals struct {
	Pos  lexer.Position
	List []*networkGoal `parser:"(@@ ';')*"`
}

type nameList struct {
	Pos   lexer.Position
	Names []name `parser:"(@@ | ',' | '||')*"`
}

type component struct {
	Tokens       []lexer.Token
	Name         name           `parser:"'(' 'component' @@ ';'"`
	Declarations []*declaration `parser:"@@*"`
	Labels       []nameList     `parser:"('label' @@ ';')*"`
	Modes        []*networkMode `parser:"@@* ')'"`
}

type networkMode struct {
	Name  name           `parser:"'(' 'mode' @@ ';'"`
	Body  body           `parser:"@@"`
	Jumps []*labeledJump `parser:"'jump' ':' @@* ')'"`
}

type labeledJump struct {
	Labels nameList `parser:"'(' @@ ')' ':'"`
	Jump   *jump    `parser:"@@"`
}

type instance struct {
	Tokens    []lexer.Token
	Name      name        `parser:"@@ '='"`
	Component name        `parser:"@@ '['"`
	Renamings []renaming  `parser:"'[' (@@ | ',')* ']' ','"`
	Init      modeFormula `parser:"@@ ']' ';'"`
}

type renaming struct {
	Old name `parser:"@@ '/'"`
	New name `parser:"@@"`
}

type networkGoal struct {
	Pos, EndPos lexer.Position
	Modes       []modeOf    `parser:"'(' (@@ | ',')* ')' ':'"`
	Formula     *expression `parser:"@@"`
}

type modeOf struct {
	Instance name `parser:"'@' @@ '.'"`
	Mode     name `parser:"@@"`
}

type loneExpression struct {
	Value *expression `parser:"@@"`
}

// The grammars are built on first use, so that a run pays only for its own.
var (
	plainGrammar        = grammar[plainFile]()
	plainGoalsGrammar   = grammar[plainGoals]()
	networkGrammar      = grammar[networkFile]()
	networkGoalsGrammar = grammar[networkGoals]()
	expressionGrammar   = grammar[loneExpression]()
)

type syntax interface {
	plainFile | plainGoals | networkFile | networkGoals | loneExpression
}

// With no lookahead a rule is committed by its first token, so an error is
// reported where it is, not where its rule began.
func grammar[T syntax]() func() *participle.Parser[T] {
	return sync.OnceValue(func() *participle.Parser[T] {
		return participle.MustBuild[T](participle.Lexer(&tokenStream{}), participle.UseLookahead(0))
	})
}

// A tokenStream hands expanded tokens to participle.
type tokenStream struct {
	tokens []token
	end    place
}

func (*tokenStream) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{"EOF": lexer.EOF, "Name": lexer.TokenType(kindName), "Number": lexer.TokenType(kindNumber)}
}

func (s *tokenStream) Lex(string, io.Reader) (lexer.Lexer, error) { return s, nil }

func (s *tokenStream) Next() (lexer.Token, error) {
	if len(s.tokens) == 0 {
		return lexer.EOFToken(lexer.Position{Offset: s.end}), nil
	}
	t := s.tokens[0]
	s.tokens = s.tokens[1:]
	return lexer.Token{Type: lexer.TokenType(t.kind), Value: t.text, Pos: lexer.Position{Offset: t.place()}}, nil
}

func parse[T syntax](grammar *participle.Parser[T], tokens []token, end place) *T {
	stream, err := lexer.Upgrade(&tokenStream{tokens, end})
	var tree *T
	if err == nil {
		tree, err = grammar.ParseFromLexer(stream)
	}
	if surprise, ok := errors.AsType[*participle.UnexpectedTokenError](err); ok {
		unexpected(&surprise.Unexpected, wanted(surprise.Message()))
	} else if located, ok := errors.AsType[participle.Error](err); ok {
		fail(located.Position().Offset, located.Message())
	} else if err != nil {
		fail(end, err.Error())
	}
	return tree
}

// wanted takes the first thing that participle expected, which it gives as the
// whole rest of the rule.
func wanted(message string) string {
	match := regexp.MustCompile(`\(expected \(*("[^"]+"|\w+)`).FindStringSubmatch(message)
	switch {
	case match == nil:
		return ""
	case match[1][0] == '"':
		return match[1]
	}
	return map[string]string{
		"Name": "a name", "Expression": "an expression", "expression": "an expression",
		"ModeFormula": `"@" and a mode`, "Body": `"invt:" or "flow:"`, "Jump": "a guard",
	}[match[1]]
}
