//! The headers that each role goes by.

use super::people::{SKILLS, WORK_CENTRES};
use super::role::Role;

/// Headers as `folded` leaves them. Those after a bar count only if no column has one before it.
pub(super) const HEADERS: &[(Role, &str)] = &[
    (
        Role::Id,
        "id taskid activityid actid tid jobid identifier kennung identificador ид 아이디 \
        | no nr num number numero nummer n taskno tasknumber activityno activitynumber code codigo \
        taskcode activitycode key node nodo vorgangsnummer vorgangsnr lp номер 번호 编号 序号 番号 \
        | uid uniqueid row rownumber index ref",
    ),
    (
        Role::Name,
        "name taskname activityname jobname title tasktitle vorgangsname bezeichnung nombre \
        nombredetarea nombredelatarea nombredelaactividad nom nomdelatache nome nomedatarefa naam \
        taaknaam namn aktivitetsnamn nazwa nazwazadania gorevadı nomeattivita \
        название названиезадачи наименование 이름 작업이름 작업명 名称 任务名称 タスク名 \
        | description taskdescription activitydescription beschreibung descripcion descricao \
        descrizione описание 설명",
    ),
    (
        Role::Task,
        "task tasks activity activities job item step operation workpackage vorgang aufgabe \
        aktivitat arbeitspaket tatigkeit actividad actividades tarea tache activite tarefa \
        atividade attivita taak activiteit aktivitet uppgift zadanie gorev задача работа 작업 활동 任务 タスク",
    ),
    (
        Role::Duration,
        "duration dur taskduration activityduration dauer duracion duree duracao durata \
        duur varaktighet varighed varighet czastrwania sure длительность продолжительность 기간 소요기간 工期 期間 \
        | originalduration origdur plannedduration estimatedduration processingtime \
        | time length estimate originalestimate estimatedtime expectedtime normaltime expected optimistic mostlikely \
        pessimistic optimistictime mostlikelytime pessimistictime zeit tiempo время срок 소요시간 \
        | work effort aufwand arbeit trabajo",
    ),
    (
        Role::Predecessors,
        "predecessors predecessor pred preds dependencies dependency dependson \
        depends deps after follows prerequisites prerequisite precedence precedents precededby \
        blockedby isblockedby waitingon vorganger folgt folgtauf abhangigkeiten abhangigvon predecesoras predecesores \
        predecesora predecesor precedentes precedencia dependencias dependede predecesseurs \
        antecedents predecessoras predecessori предшественники voorgangers \
        voorganger voorafgaandetaken foregaende foregangare poprzedniki poprzednik oncul onculler \
        선행작업 선행 前置任务 先行タスク",
    ),
    (
        Role::Successors,
        "successors successor succ succs precedes followedby blocks blocking nachfolger \
        sucesoras sucesores successeurs sucessoras successori последователи 후속작업 后续任务",
    ),
    (Role::PredecessorDetails, "predecessordetails preddetails"),
    (Role::SuccessorDetails, "successordetails succdetails"),
    (
        Role::LinkType,
        "linktype dependencytype relationship relationshiptype relationtype predecessortype \
        predtype anordnungsbeziehung tipodevinculo tipodedependencia",
    ),
    (Role::Lag, "lag lagtime leadlag laglead zeitabstand desfase decalage"),
    (
        Role::Resources,
        "resources resource resourcenames resourcename assignedto assignee assignees \
        machine machines equipment ressourcen ressource ressourcennamen maschine recursos recurso \
        nombresdelosrecursos ressources nomsressources risorse ресурсы названияресурсов 자원 자원이름 \
        resourcenamen resursnamn nazwyzasobow kaynakadları 资源名称 リソース名 \
        workers crew crewsize staff people manpower labour labor personal \
        trabajadores demand demands resourcedemand resourcerequirements resourcesrequired",
    ),
    (
        Role::Owner,
        "responsible responsibility responsibleperson personresponsible personincharge owner \
        taskowner assigned who person team contractor subcontractor trade primaryresource \
        resourceids resourceinitials verantwortlich verantwortlicher verantwortliche zustandig \
        zustandigkeit bearbeiter mitarbeiter zugewiesenan gewerk responsable responsables encargado \
        asignado asignadoa responsavel responsaveis atribuidoa equipa equipe equipo nomesdosrecursos \
        assignea attribuea responsabile assegnatoa assegnatario nomirisorse verantwoordelijke \
        toegewezenaan uitvoerder osoba ansvarig ansvarlig odpowiedzialny zasoby sorumlu ответственный исполнитель \
        исполнители 담당자 담당 负责人 责任人 責任者 担当者 担当",
    ),
    (
        Role::Operator,
        "operator operators machineoperator employee employees worker technician bediener werker \
        operario operarios operador empleado operateur employe funcionario operatore dipendente \
        medewerker operatør pracownik оператор сотрудник 작업자 操作员 员工 作業者 \
        machineid machineno machinename maschinen maquina maquinas macchina maskin maszyna makine \
        станок 기계 설비 机器 機械",
    ),
    (Role::Group, WORK_CENTRES),
    (Role::Group, SKILLS),
    (Role::Units, "units quantity qty amount count einheiten anzahl menge unidades cantidad 수량"),
    (
        Role::Capacity,
        "capacity capacities available availability maxunits maxunitstime maximumunits max limit kapazitat \
        kapazitaten verfugbar maxeinheiten capacidad capacidadmaxima disponible disponibilidad \
        capacite capacitemax unidadesmaximas 용량 최대단위",
    ),
    (Role::Assignments, "assignments"),
    (
        Role::Outline,
        "outlinenumber outlinecode outline gliederungsnummer numerodeesquema 개요번호 \
        | wbs wbsid wbscode wbsnumber psp pspcode edt сдр",
    ),
    (
        Role::Level,
        "outlinelevel gliederungsebene niveldeesquema niveauhierarchique niveldaestruturadetopicos 개요수준 | level indent ebene nivel",
    ),
    (Role::Parent, "parent parentid parenttask parenttaskid parentkey epiclink"),
    (
        Role::Release,
        "release releasedate releasetime notbefore startnoearlierthan readytime readydate \
        | earlieststart earliestbegin earliestbegindate earlieststartdate startnotbefore noearlierthan \
        fruhesterbeginn fruhesterstart nichtvor noantesde comienzomastemprano pasavant naoantesde \
        nonprimadi nietvoor tidigaststart niewczesniej неранее 最早开始 最早開始日",
    ),
    (Role::Fixed, "fixedstart fixed muststarton"),
    (
        Role::Deadline,
        "deadline deadlinedate finishnolaterthan finishby stichtag frist fechalimite datalimite \
        datelimite scadenza крайнийсрок 최종기한 \
        | duedate due dueon dueby duetime falligkeit falligkeitsdatum falligam vencimiento \
        fechadevencimiento fechadeentrega datadeentrega echeance datedecheance 마감일 截止日期 期限",
    ),
    (
        Role::ConstraintType,
        "constraint constrainttype primaryconstraint secondaryconstraint einschrankungsart \
        tipoderestriccion typedecontrainte tipoderestricao",
    ),
    (
        Role::ConstraintDate,
        "constraintdate primaryconstraintdate secondaryconstraintdate einschrankungstermin \
        fechaderestriccion datedecontrainte datadarestricao",
    ),
    (
        Role::Priority,
        "priority prio prioritat prioridad prioridade priorite priorita приоритет 우선순위 优先级 優先度",
    ),
    (
        Role::ActualFinish,
        "actualfinish actualfinishdate actualend actualenddate istende finreal finreelle terminoreal \
        fineeffettiva werkelijkeinde verkligtslut фактическоеокончание 실제완료날짜 实际完成时间 実績終了日",
    ),
    (
        Role::ActualStart,
        "actualstart actualstartdate actualbegin istanfang istbeginn comienzoreal inicioreal debutreel \
        inizioeffettivo werkelijkbegin verkligstart фактическоеначало 실제시작날짜 实际开始时间 実績開始日",
    ),
    (Role::Stop, "stop stopped stopdate unterbrechungstermin detener arreter"),
    (
        Role::Resume,
        "resume resumes resumed resumedate wiederaufnahme reanudar reprendre reprise retomar riprendi",
    ),
    (Role::Splits, "splits split interruptions unterbrechungen interrupciones interrupcoes"),
    (
        Role::StatusDate,
        "statusdate datadate asof asofdate statusdatum fechadeestado datedetat datadestatus datadostatus \
        datastato peildatum rapportdatum datastanu durumtarihi датаотчета 상황보고날짜 기준일 状态日期 状況報告日",
    ),
    (
        Role::Project,
        "project projectname projekt projektname proyecto projet projeto progetto proje проект 프로젝트 \
        项目 プロジェクト | projectid projectcode projectno projectnumber projects",
    ),
    (Role::IsProject, "isproject"),
    (
        Role::Start,
        "start startdate starttime begin begindate plannedstart anfang beginn startdatum \
        comienzo inicio fechadeinicio fechainicio debut начало 시작일 시작 시작날짜 \
        | plannedstartdate scheduledstart timelinestart targetstart starton anfangsdatum datadeinicio datainicio \
        datededebut datedebut inizio datainizio datadiinizio датаначала 开始 开始时间 开始日期 開始日",
    ),
    (
        Role::Finish,
        "finish finishdate finishtime end enddate endtime plannedfinish ende enddatum fin \
        fechadefin fechafin окончание 종료일 완료날짜 \
        | plannedfinishdate plannedend plannedenddate scheduledfinish timelineend targetend termino fim \
        datadetermino datadefim datafim datedefin datefin fine datafine датаокончания 完成时间 结束日期 終了日",
    ),
    (
        Role::Progress,
        "complete completion percentcomplete workcomplete activitycomplete progress done abgeschlossen fortschritt \
        completado concluida acheve progreso avance 완료 완료율 진행률 pctcomplete percentdone \
        avancement concluido progresso completamento voltooid voortgang fardigt postep завершения \
        完成百分比 进度 達成率 進捗率",
    ),
    (
        Role::Status,
        "status state taskstatus activitystatus statuscategory completedat completedon completed \
        estado statut stato статус 상태",
    ),
    (Role::Active, "active aktiv activo actif ativo attiva активная"),
    (
        Role::Mode,
        "taskmode vorgangsmodus mododetarea modetache mododatarefa modalitaattivita режимзадачи 작업모드",
    ),
    (Role::Milestone, "milestone meilenstein hito jalon 중요시점"),
    (Role::HardDeadline, "harddeadline"),
    (Role::LeftOut, "leftout"),
    (Role::ProjectStart, "projectstart"),
    (Role::WorkingTimes, "workingtimes arbeitszeiten horariolaboral horairesdetravail werktijden"),
    (Role::ResourceTimes, "resourcetimes"),
    (Role::CalendarName, "calendar taskcalendar activitycalendar kalender calendario calendrier"),
    (Role::Unhonoured, "lead levelingdelay levellingdelay"),
    (
        Role::Label,
        "phase stage section sectioncolumn category group type tasktype activitytype durationtype \
        issuetype tags labels label color colour area zone location \
        discipline department remarks remark details deliverable deliverables risk url weblink \
        summary createdby reporter coordinator email assigneeemail uniqueidpredecessors \
        uniqueidsuccessors wbspredecessors wbssuccessors wbsname \
        fase etapa kategorie categoria categorie bemerkung bemerkungen notizen notas observaciones \
        observacoes remarques typ tipo 코디네이터 작업색상 \
        | created createdat createdon modified lastmodified updated updatedat earlystart earlyfinish \
        latestart latefinish baselinestart baselinefinish",
    ),
    (
        Role::Ignore,
        "cost costs budget price notes note comment comments slack float totalslack \
        freeslack totalfloat freefloat es ef ls lf critical kosten costo coste 비용 노트",
    ),
];
