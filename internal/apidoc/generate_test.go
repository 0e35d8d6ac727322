package apidoc

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// folders have the types that operations take and return.
var folders = []string{"../../api", "../config", "../ops", "../ops/accounts", "../ops/members", "../ops/openapi", "../app/addon"}

var (
	valuesHeading = regexp.MustCompile(`^Values of ((?:\w+\.\w+(?:, | and )?)+)(, or empty)?\.(?: |$)`)
	fieldName     = regexp.MustCompile(`\w+\.\w+`)
	glossaryLine  = regexp.MustCompile(`(?m)^ +- ([a-z_, ]+): (.*)$`)
	typesFirst    = regexp.MustCompile(`^[a-z]+(, [a-z]+)*: `) // such as the types of event that have the field
	severalWords  = regexp.MustCompile(`^([A-Z][a-z]+){2,}$`)
	goName        = regexp.MustCompile(`\b([A-Z]\w*(\.[A-Z]\w*)?|nil)\b`)
)

// source is what one package says.
type source struct {
	constants map[string]ast.Expr
	values    map[string][]ast.Expr // by Type.Field
	comments  map[string]string     // by Type or Type.Field
	jsonNames map[string]string     // by Type.Field
	glossary  map[string]string     // by JSON name
}

func read(t *testing.T, folder string) *source {
	s := &source{map[string]ast.Expr{}, map[string][]ast.Expr{}, map[string]string{}, map[string]string{}, map[string]string{}}
	paths, _ := filepath.Glob(folder + "/*.go")
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		for _, line := range glossaryLine.FindAllStringSubmatch(file.Doc.Text(), -1) {
			for name := range strings.SplitSeq(line[1], ", ") {
				s.glossary[name] = line[2]
			}
		}
		for _, declaration := range file.Decls {
			if group, ok := declaration.(*ast.GenDecl); ok {
				s.readGroup(group)
			}
		}
	}
	return s
}

func (s *source) readGroup(group *ast.GenDecl) {
	var values []ast.Expr
	for _, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			s.readType(spec, text(cmp.Or(spec.Doc, group.Doc)))
		case *ast.ValueSpec:
			if group.Tok == token.CONST && len(spec.Values) == 1 {
				s.constants[spec.Names[0].Name], values = spec.Values[0], append(values, spec.Values[0])
			}
		}
	}
	heading := valuesHeading.FindStringSubmatch(text(group.Doc))
	if heading == nil {
		return
	}
	if heading[2] != "" {
		values = append(values, &ast.BasicLit{Value: `""`})
	}
	for _, field := range fieldName.FindAllString(heading[1], -1) {
		s.values[field] = append(s.values[field], values...)
	}
}

func (s *source) readType(spec *ast.TypeSpec, comment string) {
	record, ok := spec.Type.(*ast.StructType)
	if !ok {
		return
	}
	for _, field := range record.Fields.List {
		if field.Tag == nil || len(field.Names) != 1 {
			continue
		}
		name, _, _ := strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json"), ",")
		if name != "" && name != "-" {
			key := spec.Name.Name + "." + field.Names[0].Name
			s.jsonNames[key], s.comments[key] = name, strings.TrimSpace(text(field.Doc)+" "+text(field.Comment))
			s.comments[spec.Name.Name] = comment
		}
	}
}

func text(comment *ast.CommentGroup) string { return strings.Join(strings.Fields(comment.Text()), " ") }

// value returns a constant as a quoted string, or nothing if it is of another type.
func (s *source) value(constant ast.Expr) string {
	switch constant := constant.(type) {
	case *ast.Ident:
		return s.value(s.constants[constant.Name])
	case *ast.BasicLit:
		if strings.HasPrefix(constant.Value, `"`) {
			return constant.Value
		}
	}
	return ""
}

// forJSON writes a comment's Go names as a client sees them.
func (s *source) forJSON(owner, comment string) string {
	comment = goName.ReplaceAllStringFunc(comment, func(name string) string {
		value, _ := strconv.Unquote(s.value(s.constants[name]))
		switch inJSON := cmp.Or(value, s.jsonNames[name], s.jsonNames[owner+"."+name]); {
		case name == "nil":
			return "null"
		case inJSON != "" && name != owner:
			return "`" + inJSON + "`"
		}
		for key, inJSON := range s.jsonNames {
			if _, isType := s.comments[name]; !isType && severalWords.MatchString(name) && strings.HasSuffix(key, "."+name) {
				return "`" + inJSON + "`"
			}
		}
		return name
	})
	if comment == "" {
		return ""
	}
	if !typesFirst.MatchString(comment) {
		comment = strings.ToUpper(comment[:1]) + comment[1:]
	}
	return strings.TrimSuffix(comment, ".") + "."
}

// row returns the table's line for a type or a field.
func (s *source) row(pkg, key string, glossary map[string]string) string {
	owner, field, _ := strings.Cut(key, ".")
	comment, constants := s.comments[key], s.values[key]
	if changed, ok := strings.CutSuffix(owner, "Change"); ok && field != "" {
		for _, original := range []string{changed + "." + field, changed + "Settings." + field} {
			if comment = cmp.Or(comment, s.comments[original]); constants == nil {
				constants = s.values[original]
			}
		}
	}
	values := "nil"
	if constants != nil {
		var quoted []string
		for _, constant := range constants {
			quoted = append(quoted, s.value(constant))
		}
		values = "[]string{" + strings.Join(quoted, ", ") + "}"
	}
	return fmt.Sprintf("\t{%q, %q, %s},\n", pkg+"."+key, s.forJSON(owner, cmp.Or(comment, glossary[s.jsonNames[key]])), values)
}

func TestGeneratedDocs(t *testing.T) {
	rows, glossary := map[string]string{}, read(t, folders[0]).glossary
	for _, folder := range folders {
		s, pkg := read(t, folder), filepath.Base(folder)
		for key := range s.comments {
			rows[pkg+"."+key] = s.row(pkg, key, glossary)
		}
		for key := range s.values {
			if s.jsonNames[key] == "" && key != "Error.Code" {
				t.Errorf("constants in %s are headed as the values of %s, which is no field", pkg, key)
			}
		}
	}
	want := "// Code generated by \"make docs\". DO NOT EDIT.\n\npackage apidoc\n\nvar table = [...]Entry{\n"
	for _, key := range slices.Sorted(maps.Keys(rows)) {
		want += rows[key]
	}
	want += "}\n"
	if os.Getenv("WRITE_DOCS") != "" {
		if err := os.WriteFile("table.go", []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, _ := os.ReadFile("table.go"); string(got) != want {
		t.Error("table.go is stale: run `make docs`, and commit the result")
	}
}
