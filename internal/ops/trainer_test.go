package ops_test

import (
	"encoding/json"
	"testing"

	"github.com/redbee-rfid/redbee/internal/ops"
)

func TestATrainersAnswersFollowTheOpenAPIDocument(t *testing.T) {
	t.Parallel()
	d := describe(newSite(t).furnish())
	trainer := ops.Caller{Name: "trainer", Groups: []string{"members"}}
	for operation, request := range map[string]string{"people/list": "", "people/set": `{"person":"m007","add_groups":["members"]}`} {
		data, _ := json.Marshal(d.Table.Call(t.Context(), trainer, operation, []byte(request)))
		var answer any
		if err := json.Unmarshal(data, &answer); err != nil {
			t.Fatal(err)
		}
		schema := d.document.Paths.Find("/api/" + operation).Post.Responses.Status(200).Value.Content.Get("application/json").Schema
		if err := schema.Value.VisitJSON(answer); err != nil {
			t.Errorf("%s: %s: %v", operation, data, err)
		}
	}
}
