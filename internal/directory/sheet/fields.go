package sheet

import (
	"strings"
	"unicode"
)

// field is what a column holds.
type field string

const (
	fieldUID       field = "uid"
	fieldCard      field = "card"
	fieldTag       field = "tag"
	fieldVague     field = "fob"    // a number, of a kind that the column's values must tell
	fieldVaguer    field = "number" // the same, unless another column has the numbers
	fieldLabel     field = "label"
	fieldBlocked   field = "blocked"
	fieldTagStatus field = "tag_status" // a no blocks
	fieldBarred    field = "barred"
	fieldPerson    field = "person"
	fieldName      field = "name"
	fieldFirstName field = "first_name"
	fieldLastName  field = "last_name"
	fieldReaders   field = "readers"
	fieldGroups    field = "groups"
	fieldFrom      field = "from"
	fieldUntil     field = "until"
	fieldEnabled   field = "enabled"
	fieldDisabled  field = "disabled"
	fieldStatus    field = "status"
	fieldPriority  field = "priority"
	fieldCardHex   field = "card_hex"
	fieldFromTime  field = "from_time"
	fieldUntilTime field = "until_time"
	fieldArchived  field = "archived" // a yes disables, and a no is too little to enable
	fieldBan       field = "keeper_ban"
	fieldSource    field = "import_source"
	fieldGrant     field = "reader"   // yes or no to one door
	fieldWithhold  field = "withhold" // the same, where only a no counts
	fieldIgnore    field = "ignore"
)

func (f field) isVague() bool { return f == fieldVague || f == fieldVaguer }

func (f field) isNumber() bool {
	return f == fieldUID || f == fieldCard || f == fieldCardHex || f == fieldTag || f.isVague()
}

func (f field) isDate() bool { return f == fieldFrom || f == fieldUntil }

func (f field) isDoor() bool { return f == fieldGrant || f == fieldWithhold }

func (f field) isVeto() bool {
	return f == fieldEnabled || f == fieldDisabled || f == fieldStatus || f == fieldArchived || f.isOfTag()
}

func (f field) isOfTag() bool { return f == fieldBlocked || f == fieldTagStatus }

// saysActive reports whether a yes lets in.
func (f field) saysActive() bool { return f == fieldEnabled || f == fieldStatus || f == fieldTagStatus }

// hasWords reports whether a user can say what the field's words mean.
func (f field) hasWords() bool {
	return f.isFlag() || f.isDate() || f == fieldGroups || f == fieldReaders
}

func (f field) isFlag() bool { return f.isVeto() || f.isDoor() || f == fieldPriority || f == fieldBan }

// isShared reports whether several columns may hold the field, each with its say.
func (f field) isShared() bool {
	return f.isNumber() || f.isVeto() || f.isDate()
}

// standIns are the other columns that can fill a field of a Row.
var standIns = map[field][]field{
	fieldUID:       {fieldTag, fieldCard, fieldCardHex},
	fieldCard:      {fieldCardHex, fieldUID, fieldTag},
	fieldTag:       {fieldUID, fieldCard},
	fieldName:      {fieldLastName, fieldFirstName},
	fieldEnabled:   {fieldStatus, fieldDisabled, fieldArchived},
	fieldGrant:     {fieldWithhold},
	fieldBlocked:   {fieldTagStatus},
	fieldFrom:      {fieldFromTime},
	fieldUntil:     {fieldUntilTime},
	fieldFromTime:  {fieldFrom},
	fieldUntilTime: {fieldUntil},
}

// headerNames has each field's headers as headerKey spells them, in ranks separated by "/".
// Of two columns for a field that is not shared, that of the earlier rank is read.
var headerNames = map[field]string{
	fieldUID: "uid uids taguid carduid fobuid rfiduid hex hexid hexuid uidhex cardhex taghex fobhex em4100 em4100id emid",
	fieldCard: "card cards cardnumber cardid cardcode printed printednumber decimal carddecimal accesscard accesscardnumber " +
		"keycard keycardnumber rfidcard rfidcardnumber badgenumber kartennummer",
	fieldVague: "fob fobs fobid fobnumber fobcode keyfob keyfobid keyfobnumber tag tags tagid tagnumber tagcode rfid rfidtag " +
		"rfidid rfidnumber rfidcode rfidkey rfidfob badge badgeid token tokenid tokennumber transponder transpondernumber " +
		"chip chipid chipnumber credential",
	fieldVaguer:  "number key keyid keynumber code serial serialnumber",
	fieldLabel:   "label / taglabel foblabel cardlabel tagname fobname / description",
	fieldBlocked: "blocked isblocked lost stolen revoked tagblocked fobblocked cardblocked foblost cardlost lostfob lostcard",
	fieldTagStatus: "tagstatus cardstatus fobstatus tokenstatus badgestatus credentialstatus tagstate cardstate fobstate " +
		"tagactive cardactive fobactive tagenabled cardenabled fobenabled",
	fieldBarred: "barred / barredreaders barreddoors",
	fieldPerson: "person / personid personkey personnumber memberid membernumber membershipid membershipnumber employeeid " +
		"employeenumber staffid staffnumber studentid studentnumber mitgliedsnummer / userid usernumber contactid " +
		"customerid customernumber / id / member user username",
	fieldName:      "name / fullname personname membername employeename / displayname cardholder cardholdername customername holder owner",
	fieldFirstName: "firstname / givenname forename first vorname",
	fieldLastName:  "lastname / surname familyname last nachname",
	fieldReaders:   "readers / reader readerid readerids did dids / doors door",
	fieldGroups:    "groups / group accessgroup accessgroups / accesslevel",
	fieldFrom: "from / validfrom activefrom accessfrom fromdate datefrom firstday notbefore / start starts startdate startson " +
		"begin begins membershipstart membershipstartdate",
	fieldUntil: "until / validuntil validto validtill validthrough validthru activeuntil accessuntil untildate todate dateto " +
		"lastday notafter / expires expiry expiration expire expirydate expirationdate expiredate expdate expireson expiresat " +
		"membershipexpires membershipexpiry / end ends enddate endson membershipend membershipenddate paiduntil paidthrough / to till",
	fieldEnabled: "enabled enable isenabled active isactive allowed membershipenabled memberenabled accountenabled accessenabled " +
		"membershipactive memberactive accountactive accessallowed",
	fieldDisabled: "disabled isdisabled suspended issuspended inactive deactivated banned cancelled canceled expired",
	fieldStatus:   "status memberstatus membershipstatus accountstatus accessstatus subscriptionstatus membershipstate",
	fieldPriority: "priority / prio",
	fieldArchived: "archived isarchived deleted isdeleted terminated frozen onhold lapsed resigned " +
		"membershipsuspended membershipcancelled membershipcanceled accountdisabled accountsuspended",
	fieldFromTime:  "fromtime",
	fieldUntilTime: "untiltime",
	fieldBan:       "keeperban",
	fieldSource:    "importsource",
}

// looseHeaders are read only if they hold dates: "End time" may as well be a time of day.
var looseHeaders = map[field]string{
	fieldFrom:  "starttime begintime startsat activation activationdate activationtime effectivedate effectivefrom",
	fieldUntil: "endtime endsat expirytime expirationtime deactivationdate paidto paidupto",
}

const loosestRank = 9

type meaning struct {
	field  field
	rank   int
	reader int // of a door
}

var meanings = func() map[string]meaning {
	all := map[string]meaning{}
	for f, names := range headerNames {
		for rank, peers := range strings.Split(names, "/") {
			for name := range strings.FieldsSeq(peers) {
				all[name] = meaning{field: f, rank: rank}
			}
		}
	}
	for f, names := range looseHeaders {
		for name := range strings.FieldsSeq(names) {
			all[name] = meaning{field: f, rank: loosestRank}
		}
	}
	return all
}()

// meaningOf looks a header up, then again without a remark in brackets, as in "Until (inclusive)", and then
// as a date's with more words: "Membership expiration date UTC".
func meaningOf(header string) (meaning, bool) {
	const longest = 100
	if len(header) > longest {
		return meaning{}, false
	}
	header = plain(header)
	key := headerKey(header)
	m, known := meanings[key]
	if at := strings.IndexAny(header, "(["); !known && at > 0 {
		key = headerKey(header[:at])
		m, known = meanings[key]
	}
	if known {
		return m, true
	}
	for _, whose := range []string{"membership", "subscription", "access"} {
		key = strings.TrimPrefix(key, whose)
	}
	if m = meanings[strings.TrimSuffix(strings.TrimSuffix(key, "utc"), "gmt")]; m.field.isDate() {
		return meaning{field: m.field, rank: loosestRank}, true
	}
	return meaning{}, false
}

// headerKey makes "Card No.", "card_number" and "CARD #" the same.
func headerKey(header string) string {
	words := strings.FieldsFunc(strings.ToLower(header), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	key := strings.Join(words, "")
	if key != "" && strings.HasSuffix(header, "#") {
		return key + "number"
	}
	for _, short := range []string{"no", "nr", "num"} {
		if stem, cut := strings.CutSuffix(key, short); cut && stem != "" {
			return stem + "number"
		}
	}
	return key
}
