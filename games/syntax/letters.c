#include "games/syntax/letters.h"

#include "games/syntax/encoding.h"

#include <string.h>

// For each combining mark, pairs of a letter and that letter with the mark: the canonical
// compositions of Unicode for Latin, modern Greek and Cyrillic.
static const struct {
  uint32_t mark;
  const char *pairs;
} compositions[] = {
    {0x300, "AÀEÈIÌOÒUÙaàeèiìoòuùÜǛüǜNǸnǹЕЀИЍеѐиѝĒḔēḕŌṐōṑWẀwẁÂẦâầĂẰăằÊỀêềÔỒôồƠỜơờƯỪưừYỲyỳ"},
    {0x301, "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzźÜǗüǘGǴgǵÅǺåǻÆǼæǽØǾøǿΑΆΕΈΗΉΙΊΟΌΥΎ"
            "ΩΏϊΐαάεέηήιίϋΰοόυύωώГЃКЌгѓкќÇḈçḉĒḖēḗÏḮïḯKḰkḱMḾmḿÕṌõṍŌṒōṓPṔpṕŨṸũṹWẂwẃÂẤâấĂẮăắÊẾêế"
            "ÔỐôốƠỚơớƯỨưứ"},
    {0x302, "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷZẐzẑẠẬạậẸỆẹệỌỘọộ"},
    {0x303, "AÃNÑOÕaãnñoõIĨiĩUŨuũVṼvṽÂẪâẫĂẴăẵEẼeẽÊỄêễÔỖôỗƠỠơỡƯỮưữYỸyỹ"},
    {0x304, "AĀaāEĒeēIĪiīOŌoōUŪuūÜǕüǖÄǞäǟȦǠȧǡÆǢæǣǪǬǫǭÖȪöȫÕȬõȭȮȰȯȱYȲyȳИӢиӣУӮуӯGḠgḡḶḸḷḹṚṜṛṝ"},
    {0x306, "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭУЎИЙийуўЖӁжӂАӐаӑЕӖеӗȨḜȩḝẠẶạặ"},
    {0x307, "CĊcċEĖeėGĠgġIİZŻzżAȦaȧOȮoȯBḂbḃDḊdḋFḞfḟHḢhḣMṀmṁNṄnṅPṖpṗRṘrṙSṠsṡŚṤśṥŠṦšṧṢṨṣṩTṪtṫWẆ"
            "wẇXẊxẋYẎyẏſẛ"},
    {0x308, "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸΙΪΥΫιϊυϋЕЁІЇеёіїАӒаӓӘӚәӛЖӜжӝЗӞзӟИӤиӥОӦоӧӨӪөӫЭӬэӭУӰуӱЧӴчӵ"
            "ЫӸыӹHḦhḧÕṎõṏŪṺūṻWẄwẅXẌxẍtẗ"},
    {0x309, "AẢaảÂẨâẩĂẲăẳEẺeẻÊỂêểIỈiỉOỎoỏÔỔôổƠỞơởUỦuủƯỬưửYỶyỷ"},
    {0x30a, "AÅaåUŮuůwẘyẙ"},
    {0x30b, "OŐoőUŰuűУӲуӳ"},
    {0x30c, "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzžAǍaǎIǏiǐOǑoǒUǓuǔÜǙüǚGǦgǧKǨkǩƷǮʒǯjǰHȞhȟ"},
    {0x30f, "AȀaȁEȄeȅIȈiȉOȌoȍRȐrȑUȔuȕѴѶѵѷ"},
    {0x311, "AȂaȃEȆeȇIȊiȋOȎoȏRȒrȓUȖuȗ"},
    {0x31b, "OƠoơUƯuư"},
    {0x323, "BḄbḅDḌdḍHḤhḥKḲkḳLḶlḷMṂmṃNṆnṇRṚrṛSṢsṣTṬtṭVṾvṿWẈwẉZẒzẓAẠaạEẸeẹIỊiịOỌoọƠỢơợUỤuụƯỰưự"
            "YỴyỵ"},
    {0x324, "UṲuṳ"},
    {0x325, "AḀaḁ"},
    {0x326, "SȘsșTȚtț"},
    {0x327, "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţEȨeȩDḐdḑHḨhḩ"},
    {0x328, "AĄaąEĘeęIĮiįUŲuųOǪoǫ"},
    {0x32d, "DḒdḓEḘeḙLḼlḽNṊnṋTṰtṱUṶuṷ"},
    {0x32e, "HḪhḫ"},
    {0x330, "EḚeḛIḬiḭUṴuṵ"},
    {0x331, "BḆbḇDḎdḏKḴkḵLḺlḻNṈnṉRṞrṟTṮtṯZẔzẕhẖ"},
};

// Characters that look alike, and that editors put for each other.
static const char lookalikes[] = "’'′'ʼ'\u00b5\u03bc\u2126\u03a9ℤZ";

bool is_apostrophe(uint32_t character) {
  return character == '\'' || character == 0x2019 || character == 0x2032;
}

// Beyond ASCII, all but the blocks of punctuation and symbols, so that no locale is needed.
bool is_letter(uint32_t character) {
  static const uint32_t symbols[][2] = {{0x80, 0xb4},     {0xb6, 0xbf},       {0xd7, 0xd7},
                                        {0xf7, 0xf7},     {0x2000, 0x207f},   {0x20a0, 0x20cf},
                                        {0x2190, 0x2bff}, {0x2e00, 0x2e7f},   {0x3000, 0x303f},
                                        {0xe000, 0xf8ff}, {0xfe00, 0xfe6f},   {0xfeff, 0xff20},
                                        {0xfff0, 0xffff}, {0x1f000, 0x1fbff}, {0xe0000, 0x10ffff}};
  if (character < 0x80)
    return character == '_' || ((character | 0x20) >= 'a' && (character | 0x20) <= 'z');
  for (size_t i = 0; i < sizeof symbols / sizeof *symbols; i++)
    if (character >= symbols[i][0] && character <= symbols[i][1]) return false;
  return true;
}

typedef struct {
  const char *text;
  size_t size;
  uint32_t code;
} Letter;

static Letter letter_at(const char *text) {
  Letter letter = {.text = text};
  letter.size = utf8_decode(text, strnlen(text, 4), &letter.code);
  return letter;
}

// The second of the pair that starts with this letter. Its size is 0 if there is none.
static Letter partner(const char *pairs, Letter letter) {
  while (*pairs) {
    Letter first = letter_at(pairs), second = letter_at(pairs + first.size);
    if (first.code == letter.code) return second;
    pairs += first.size + second.size;
  }
  return (Letter){0};
}

static Letter compose(Letter letter, uint32_t mark) {
  for (size_t i = 0; i < sizeof compositions / sizeof *compositions; i++)
    if (compositions[i].mark == mark) return partner(compositions[i].pairs, letter);
  return (Letter){0};
}

const char *normal_name(Arena *arena, const char *text, size_t length) {
  char *name = arena_alloc(arena, length + 1, 1), *end = name;
  for (size_t at = 0; at < length;) {
    Letter letter = letter_at(text + at);
    Letter usual = letter.size > 1 ? partner(lookalikes, letter) : (Letter){0};
    at += letter.size;
    if (usual.size) letter = usual;
    while (at < length && text[at] & 0x80) {
      Letter mark = letter_at(text + at), composed = compose(letter, mark.code);
      if (!composed.size) break;
      letter = composed;
      at += mark.size;
    }
    memcpy(end, letter.text, letter.size);
    end += letter.size;
  }
  return name;
}
